# your own generator, which instance.function=FILE.function implies
kind: function
function: ???  # FILE.function, which returns an lsjsp.Instance; its arguments are instance.settings.NAME
