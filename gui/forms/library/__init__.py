"""Where a form meets the owner's library. All but the button loads when it is first used."""
