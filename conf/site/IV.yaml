# Site class IV of GB 50011-2010: deep soft soil.
defaults: [III, _self_]
name: IV # the site class
