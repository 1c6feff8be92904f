"""A participant's own workbook, with its findings marked."""
