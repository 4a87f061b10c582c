"""Pages and files rendered from a record: HTML for people, JUnit XML for CI."""
