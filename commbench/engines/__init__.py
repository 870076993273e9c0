"""The engine protocol and the engines that carry it out."""
