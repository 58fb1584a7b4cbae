"""The xAPI receiver. It shares the REST API's keys, limits and errors."""
