"""Results that go to other people, or come from them."""
