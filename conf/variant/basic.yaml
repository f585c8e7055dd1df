name: basic
overtaking: false
