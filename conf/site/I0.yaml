# Site class I0 of GB 50011-2010: hard rock.
defaults: [III, _self_]
name: I0 # the site class
