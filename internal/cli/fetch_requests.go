package cli

import (
	"errors"
	"fmt"
	"net/http"
	"net/netip"
	"os"
	"strings"

	"golang.org/x/net/http/httpguts"

	"github.com/urlsieve/urlsieve/internal/cli/flags"
)

// addHeaders takes one header, or a file of them after an @.
func (o *fetchOptions) addHeaders(text string) error {
	if o.pool.Header == nil {
		o.pool.Header = http.Header{}
	}
	if path, isFile := strings.CutPrefix(text, "@"); isFile {
		return addHeaderFile(o.pool.Header, path)
	}
	return addHeader(o.pool.Header, text)
}

func addHeaderFile(header http.Header, path string) error {
	content, err := os.ReadFile(path)
	if err != nil {
		return err
	}
	for i, line := range strings.Split(string(content), "\n") {
		if line = strings.TrimSpace(line); line == "" {
			continue
		}
		if err := addHeader(header, line); err != nil {
			return fmt.Errorf("%s:%d: %w", path, i+1, err)
		}
	}
	return nil
}

// addHeader never quotes the line in an error, since it may hold a secret.
func addHeader(header http.Header, line string) error {
	name, value, hasColon := strings.Cut(line, ":")
	sendEmpty := false
	if !hasColon {
		name, sendEmpty = strings.CutSuffix(line, ";")
	}
	if !hasColon && !sendEmpty || !httpguts.ValidHeaderFieldName(name) {
		return errors.New("a header is written 'NAME: VALUE'")
	}
	if value = strings.Trim(value, " \t"); !httpguts.ValidHeaderFieldValue(value) {
		return fmt.Errorf("the value of %s holds a control character", name)
	}
	if value == "" && !sendEmpty {
		header[http.CanonicalHeaderKey(name)] = nil
	} else {
		header.Add(name, value)
	}
	return nil
}

func (o *fetchOptions) addDNSServers(list string) error {
	var addresses []string
	if err := flags.List(&addresses)(list); err != nil {
		return err
	}
	for _, text := range addresses {
		server, err := netip.ParseAddrPort(text)
		if addr, bareErr := netip.ParseAddr(strings.TrimSuffix(strings.TrimPrefix(text, "["), "]")); bareErr == nil {
			server, err = netip.AddrPortFrom(addr, 53), nil
		}
		if err != nil || server.Port() == 0 {
			return fmt.Errorf("%q is not an IP address with an optional port, such as 192.0.2.53 or [2001:db8::53]:5353", text)
		}
		o.pool.DNS = append(o.pool.DNS, server)
	}
	return nil
}
