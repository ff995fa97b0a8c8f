"""The statics of members and joints."""
