"""What the writer and the reader of a kit's workbook share."""

ANSWERS = "Answers"  # the name of the sheet
INSTRUCTIONS = "Instructions"
TITLE = "Validation kit"  # the first cell of the instructions
