"""What names and numbers mean. Every vocabulary and every tolerance for judging them is here."""
