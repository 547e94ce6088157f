"""Models from other programs. Each reader fills a `Source`, which is then translated into our own tables."""
