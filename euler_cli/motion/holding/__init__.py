"""What steps use to look at other rows, or to hold rows back in bounded memory."""
