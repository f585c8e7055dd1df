"""From overrides, suites and plug-ins to run specs."""
