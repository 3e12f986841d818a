"""Pictures of an example: its stock, its cost, its sensitivity and what truncation loses."""
