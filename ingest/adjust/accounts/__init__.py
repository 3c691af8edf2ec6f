"""The quarterly national accounts, completed to the last quarter of GDP where they are not published."""
