"""From the table model to text, through the Jinja templates. Markup lives in templates/, not here."""
