"""What a board asks after the ratio. Each answer is a return, or a closing, calculated again."""
