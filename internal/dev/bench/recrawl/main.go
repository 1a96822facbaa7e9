// Recrawl measures repeated runs of fetch, and what the catalog costs, against servers that it starts
// on loopback.
//
//	go run ./internal/dev/bench/recrawl BINARY [changed] [size] [prepare]
//
// With no part named, it runs all. It needs Linux, nginx, wget, GNU time and 10 GB of disk. The part
// prepare only makes what the others keep between runs.
package main

import (
	"errors"
	"fmt"
	"net"
	"os"
	"path/filepath"

	"github.com/urlsieve/urlsieve/internal/dev/bench/measure"
	"github.com/urlsieve/urlsieve/internal/dev/bench/nginx"
	"github.com/urlsieve/urlsieve/internal/dev/site"
)

const rounds = 3

type bench struct {
	binary  string
	kept    string // a folder that stays between runs
	scratch string
}

func main() {
	if err := run(os.Args[1:]); err != nil {
		fmt.Fprintln(os.Stderr, "bench:", err)
		os.Exit(1)
	}
}

func run(args []string) (err error) {
	var b bench
	parts := map[string]func(*bench) error{"changed": (*bench).secondPass, "size": (*bench).largeCatalog, "prepare": (*bench).prepare}
	if len(args) == 1 {
		args = append(args, "changed", "size")
	}
	if len(args) == 0 {
		return errors.New("usage: recrawl BINARY [changed] [size] [prepare]")
	}
	site.ClearProxies()
	if b.kept, err = filepath.Abs(filepath.Join(measure.Dir(), "recrawl")); err != nil {
		return err
	}
	b.binary, b.scratch = args[0], filepath.Join(b.kept, fmt.Sprint("scratch-", os.Getpid()))
	if err := os.MkdirAll(b.path("site"), 0o777); err != nil {
		return err
	}
	defer os.RemoveAll(b.scratch)
	for _, name := range args[1:] {
		if parts[name] == nil {
			return fmt.Errorf("there is no part %q", name)
		}
		if err := parts[name](&b); err != nil {
			return fmt.Errorf("%s: %w", name, err)
		}
	}
	return nil
}

func (b *bench) prepare() error {
	_, smallErr := b.filledState(smallCatalog)
	_, largeErr := b.filledState(largeCatalog)
	return errors.Join(smallErr, largeErr)
}

func (b *bench) path(name string) string { return filepath.Join(b.scratch, name) }

// fetch returns a command that asks as fast as it can.
func fetch(binary, state string, args ...string) []string {
	return append([]string{binary, "fetch", "--allow-private", "--host-rate", "0", "--host-workers", "32", "--state", state}, args...)
}

// withNginx serves the folder site, and logs the bytes of each response to sent.log.
func (b *bench) withNginx(use func(origin string) error) error {
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		return err
	}
	address := listener.Addr().(*net.TCPAddr)
	listener.Close()
	config := fmt.Sprintf(`log_format sent $bytes_sent; server {
		listen %s; root site; access_log sent.log sent; log_not_found off;
		location /page/ { try_files /page =404; access_log off; }
	}`, address)
	return nginx.Run(b.scratch, config, address.Port, func() error { return use("http://" + address.String()) })
}
