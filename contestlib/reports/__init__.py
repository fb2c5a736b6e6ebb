"""Tables, documents and charts of a judged contest."""
