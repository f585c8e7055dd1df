kind: file
path: ???  # .json, .yaml, .csv, .xlsx, .fjs, or a job shop in OR-Library or Taillard form
changeovers: null  # a .csv or .xlsx table
encoding: null  # of text that is not Unicode, such as cp1250
decimal: null  # point or comma, where a table leaves it open
number: null  # which job shop, if the file holds several
