package normalize_test

import (
	"fmt"
	"log"

	"github.com/urlsieve/urlsieve/normalize"
)

func Example() {
	n, err := normalize.New(normalize.Options{})
	if err != nil {
		log.Fatal(err)
	}
	for _, value := range []string{"HTTPS://Example.com:443/a/../b?z=1&utm_source=mail&a=2#top", "/about"} {
		if key, err := n.Key(value); err != nil {
			fmt.Println("invalid:", err)
		} else {
			fmt.Println(key)
		}
	}
	// Output:
	// https://example.com/b?a=2&z=1
	// invalid: a relative link, with no scheme or host
}

func ExampleNormalizer_AppendKey() {
	n, err := normalize.New(normalize.Options{Enable: []string{"www"}, DropParams: []string{"ref"}})
	if err != nil {
		log.Fatal(err)
	}
	var key []byte // reused, so that the loop stops allocating
	for _, value := range [][]byte{[]byte("www.example.com/a?ref=home"), []byte("https://example.org:8443")} {
		if key, err = n.AppendKey(key[:0], value); err == nil {
			fmt.Printf("%s on %s\n", key, normalize.Host(key))
		}
	}
	// Output:
	// https://example.com/a on example.com
	// https://example.org:8443/ on example.org
}

func ExampleNormalizer_Explain() {
	n, err := normalize.New(normalize.Options{Level: normalize.Loose})
	if err != nil {
		log.Fatal(err)
	}
	_, steps, err := n.Explain("https://google.com/url?q=http://Example.com/a/%3Fgclid=1")
	if err != nil {
		log.Fatal(err)
	}
	for _, step := range steps {
		fmt.Printf("%-8s %s\n", step.Rule, step.After)
	}
	// Output:
	// unwrap   http://Example.com/a/?gclid=1
	// host     http://example.com/a/?gclid=1
	// tracking http://example.com/a/
	// scheme   https://example.com/a/
	// slashes  https://example.com/a
}
