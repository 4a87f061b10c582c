"""What the writer and the reader of a kit's workbook share."""

ANSWERS = "Answers"  # the name of the sheet
