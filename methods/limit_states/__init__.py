"""What the methods on named variables share: the limit state, sampling, design points and systems."""
