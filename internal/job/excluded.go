package job

import "github.com/urlsieve/urlsieve/internal/choose/lists"

// excludedHosts returns the test of --exclude-hosts for the hosts that redirects lead to, or nil.
func (s *sieve) excludedHosts() func(host string) bool {
	for _, filter := range s.Selection.Filters {
		if hosts, ok := filter.List.(*lists.Hosts); ok && !filter.Keep {
			return hosts.Has
		}
	}
	return nil
}
