"""What the commands share: fitting a net, finding its blunders, and making the parts of its result."""
