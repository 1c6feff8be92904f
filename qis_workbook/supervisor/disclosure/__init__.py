"""Disclosure control: what may be published without giving a firm away."""
