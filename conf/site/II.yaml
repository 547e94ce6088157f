# Site class II of GB 50011-2010: medium-stiff soil.
defaults: [III, _self_]
name: II # the site class
