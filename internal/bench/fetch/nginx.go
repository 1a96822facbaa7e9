package main

import (
	"cmp"
	"errors"
	"fmt"
	"math/rand/v2"
	"net"
	"os"
	"os/exec"
	"time"
)

const (
	pageSize = 10 << 10
	hugeSize = 2 << 30
)

// nginxConfig runs one process, as the user, which serves /page/… from a file and /small/… from nothing.
const nginxConfig = `
daemon off;
master_process off;
pid nginx.pid;
events { worker_connections 4096; }
http {
	access_log off;
	sendfile on;
	keepalive_requests 1000000;
	open_file_cache max=8;
	client_body_temp_path .; proxy_temp_path .; fastcgi_temp_path .; uwsgi_temp_path .; scgi_temp_path .;
	server {
		%s
		root .;
		location /page/ { try_files /page =404; }
		location /small/ { return 200 "small"; }
		location = /robots.txt { return 200 "User-agent: *\nDisallow: /private/\n"; }
	}
}
`

// withNginx calls use with the port of a running nginx.
func (b bench) withNginx(use func(port int) error) error {
	program, _ := exec.LookPath("nginx")
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		return err
	}
	address := listener.Addr().(*net.TCPAddr)
	listener.Close()
	listen := fmt.Sprintf("listen %s backlog=4096;", address)
	if listener, err := net.Listen("tcp", "[::1]:0"); err == nil { // names under .localhost lead there too
		listener.Close()
		listen += fmt.Sprintf(" listen [::1]:%d backlog=4096;", address.Port)
	}
	page := make([]byte, pageSize)
	_, _ = rand.NewChaCha8([32]byte{}).Read(page)
	if err := errors.Join(
		os.WriteFile(b.path("nginx.conf"), fmt.Appendf(nil, nginxConfig, listen), 0o666),
		os.WriteFile(b.path("page"), page, 0o666),
		os.WriteFile(b.path("huge"), nil, 0o666),
		os.Truncate(b.path("huge"), hugeSize),
	); err != nil {
		return err
	}
	nginx := exec.Command(cmp.Or(program, "/usr/sbin/nginx"), "-p", b.dir, "-c", "nginx.conf", "-e", "stderr")
	nginx.Stderr = os.Stderr
	if err := nginx.Start(); err != nil {
		return fmt.Errorf("%w (on Debian: apt-get install nginx-light)", err)
	}
	defer func() { _, _ = nginx.Process.Kill(), nginx.Wait() }()
	for range 100 {
		time.Sleep(50 * time.Millisecond)
		if conn, err := net.Dial("tcp", address.String()); err == nil {
			conn.Close()
			return use(address.Port)
		}
	}
	return errors.New("nginx did not start")
}
