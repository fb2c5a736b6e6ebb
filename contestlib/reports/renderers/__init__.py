"""A document's content as DOCX, XLSX, PDF or a web page."""
