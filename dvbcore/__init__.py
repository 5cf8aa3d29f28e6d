"""The core of dvbplan."""
