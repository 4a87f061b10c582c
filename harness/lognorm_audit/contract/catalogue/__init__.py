"""One row for each model, method, kind of limit, quantity and rule.

Commands, plans, the corpus and messages read these rows. Apart from the modules that implement,
prove or imitate a method, nothing switches on its name.
"""
