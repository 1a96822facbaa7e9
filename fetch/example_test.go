package fetch_test

import (
	"context"
	"fmt"
	"log"
	"net/http"
	"net/http/httptest"

	"github.com/urlsieve/urlsieve/fetch"
)

func Example() {
	pages := http.NewServeMux()
	pages.HandleFunc("/hello", func(w http.ResponseWriter, _ *http.Request) { fmt.Fprint(w, "hello") })
	server := httptest.NewServer(pages)
	defer server.Close()

	cfg := fetch.DefaultConfig() // set cfg.Dir to keep the bodies
	cfg.AllowPrivate = true      // the server is on loopback
	cfg.HostRate, cfg.HostWorkers = 100, 1
	pool, err := fetch.Start(context.Background(), cfg, func(results []fetch.Result) error {
		for _, r := range results {
			fmt.Println(string(r.Tag), r.Outcome, r.Size, r.Err)
		}
		return nil
	})
	if err != nil {
		log.Print(err)
		return
	}
	for _, path := range []string{"/hello", "/missing"} {
		if pool.Add(fetch.Job{URL: server.URL + path, Tag: []byte(path)}) != nil {
			break // Wait tells why
		}
	}
	if err := pool.Wait(); err != nil {
		log.Print(err)
	}
	// Output:
	// /hello ok 5 <nil>
	// /missing failed 0 http: 404 Not Found
}
