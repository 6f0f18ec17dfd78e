"""What serves the article: style, checks, explorers, runner. The physics never imports it."""
