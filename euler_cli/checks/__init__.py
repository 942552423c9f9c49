"""The result against its file. These checks know no format, and run on every conversion."""
