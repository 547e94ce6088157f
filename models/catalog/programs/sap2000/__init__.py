"""SAP2000's database tables, as text or as a workbook."""
