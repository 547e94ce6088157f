_target_: outside.Echo
value: 3.5 # returned as beta
text: plain # returned as a label
fault: "" # raise, schema or bounds
