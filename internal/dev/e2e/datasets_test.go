package e2e

import (
	"bytes"
	"crypto/md5"
	"fmt"
	"image"
	"image/gif"
	"image/jpeg"
	"image/png"
	"net/http"
	"strings"
	"testing"

	"github.com/urlsieve/urlsieve/internal/dev/python"
)

// serveScraped answers as the sites of a scraped list do. The path /NAME.EXT gets the body NAME, and the
// query is its label.
func serveScraped() (http.HandlerFunc, map[string]string) {
	var asJPEG, asPNG, asGIF bytes.Buffer
	picture := image.NewGray(image.Rect(0, 0, 3, 2))
	_, _, _ = jpeg.Encode(&asJPEG, picture, nil), png.Encode(&asPNG, picture), gif.Encode(&asGIF, picture, nil)
	bodies := map[string]string{
		"jpeg": asJPEG.String(), "png": asPNG.String(), "gif": asGIF.String(), "html": "<!DOCTYPE html>Gone",
		"pickle": "\x80\x04N.", "latin": "caf\xe9", "text": "a text", "jsonp": "call({})",
	}
	return func(w http.ResponseWriter, r *http.Request) {
		name, _, _ := strings.Cut(r.URL.Path[1:], ".")
		w.Header().Set("Content-Type", r.URL.RawQuery)
		fmt.Fprint(w, bodies[name])
	}, bodies
}

func TestWebDatasetLoadsTheShards(t *testing.T) {
	t.Parallel()
	runPython := python.With(t, "webdataset", "PIL")
	handler, bodies := serveScraped()
	r := newFetchRig(t, handler)
	table := "url,caption,md5\n"
	for _, row := range []string{
		fmt.Sprintf(`/jpeg.php?image/jpg,"a, é",%X`, md5.Sum([]byte(bodies["jpeg"]))), "/jpeg.id?application/octet-stream,b,", "/png.jpg?image/jpeg,,",
		"/jpeg.jpg?image/jpeg,swapped," + strings.Repeat("0", 32), "/gif.jpg?image/jpeg,x,", "/html.jpg?image/jpeg,x,", "/pickle.pkl?image/jpg,x,",
		"/pickle.pkl?a/b,x,", "/latin.txt?text/plain,x,", "/text.cls?text/plain,x,", "/jsonp.json?application/json,x,",
	} {
		table += r.URL + row + "\n"
	}
	flags := []string{"--layout", "tar", "--caption", "caption", "--verify", "md5", "--out-dir"}
	r.fetch(table, append(flags, "pictures", "--accept", "image/jpeg,image/png,image/webp")...).exits(3).says("7 URLs failed (type)", "1 URL failed (checksum)")
	r.fetch(table, append(flags, "all")...).exits(3).says("1 of the 1 failed")

	runPython("-c", `
import os, sys, webdataset as wds
os.chdir(sys.argv[1])
samples = lambda folder: wds.WebDataset(folder + "/00000.tar", shardshuffle=False).decode("pil")
pairs = sorted((text, picture.size) for picture, text in samples("pictures").to_tuple("jpg;png;webp", "txt"))
assert pairs == [("", (3, 2)), ("a, \xe9", (3, 2)), ("b", (3, 2))], ascii(pairs)
endings = sorted(key for sample in samples("all") for key in sample if key not in ("txt", "json") and key[0] != "_")
assert endings == "bin bin bin body.txt body.txt gif html jpg jpg png".split(), endings
`, r.dir)
}
