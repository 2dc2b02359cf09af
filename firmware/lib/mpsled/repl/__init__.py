"""For a person at a prompt: scan and bring-up."""
