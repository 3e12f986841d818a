"""What a document says, as blocks that know no format."""
