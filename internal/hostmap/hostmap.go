// Package hostmap looks hosts up in maps whose names cover their subdomains.
package hostmap

// Find returns the longest name in m that is host or a domain above it, and its value. The name is
// a part of host. A final dot of host is ignored.
func Find[V any, Text string | []byte](m map[string]V, host Text) (name Text, value V, found bool) {
	if len(m) == 0 || len(host) == 0 {
		return name, value, false
	}
	if host[len(host)-1] == '.' {
		host = host[:len(host)-1]
	}
	const longest = 253 // that DNS can hold
	for i := max(0, len(host)-longest); i < len(host); i++ {
		if i == 0 || host[i-1] == '.' {
			if value, found = m[string(host[i:])]; found {
				return host[i:], value, true
			}
		}
	}
	return name, value, false
}

// Get returns the value that Find does, or else otherwise.
func Get[V any, Text string | []byte](m map[string]V, host Text, otherwise V) V {
	if _, value, found := Find(m, host); found {
		return value
	}
	return otherwise
}
