"""The dashboard. Imports run one way: pages, a page's own folder, shell, widgets, state."""
