"""The API's messages, and the formats that they travel in."""
