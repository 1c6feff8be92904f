"""What a filing needs beyond the figures of the SCR: its sheet, and what each template holds."""
