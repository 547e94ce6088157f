# Site class I1 of GB 50011-2010: rock, or a thin cover of soil.
defaults: [III, _self_]
name: I1 # the site class
