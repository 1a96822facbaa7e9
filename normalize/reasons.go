package normalize

// A reason says why a value has no key. Constants become errors without allocating.
type reason string

func (r reason) Error() string { return string(r) }

const (
	errEmpty         reason = "the value is empty"
	errTooLong       reason = "the value is longer than 256 MiB"
	errLineBreak     reason = "the key would hold a line break"
	errNotURL        reason = "no scheme, and no host name under a real top-level domain"
	errNoScheme      reason = "no scheme, such as https://"
	errRelative      reason = "a relative link, with no scheme or host"
	errFilePath      reason = "a file path, not a URL"
	errEmail         reason = "an e-mail address, or a user name with no scheme"
	errOnlyScheme    reason = "nothing follows the scheme"
	errNoHost        reason = "the host is missing"
	errHostSpace     reason = "the host holds a space"
	errHostCharacter reason = "the host holds a character that no host may have"
	errHostEncoding  reason = "the host is not valid UTF-8"
	errHostIDNA      reason = "the host is not a valid international domain name"
	errHostLength    reason = "the host is too long to be a domain name"
	errIPv4          reason = "the host ends in a number but is not a valid IPv4 address"
	errIPv6          reason = "the host is not a valid IPv6 address in brackets"
	errPort          reason = "the port is not a number from 0 to 65535"
	errPurell        reason = "purell cannot parse it"
)
