"""The app and the API. Like the command line, they parse, call a service, and show."""
