"""A planner's spreadsheets, turned into an instance. `build.import_instance` is the way in."""
