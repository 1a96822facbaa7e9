package wire

// RedirectTo makes a redirect of a response that has another status, and so keeps its cookies.
func (c *Call) RedirectTo(location string) {
	c.hop.Location = location
	keepCookies(c.chain, c.hop.reply.header)
}
