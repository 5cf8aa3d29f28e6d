"""Coverage against total ERP."""
