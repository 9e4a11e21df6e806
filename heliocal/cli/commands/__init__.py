"""The commands. Each is one call of a public function, imported only when it runs."""
