package fetch

import (
	"bytes"
	"crypto/sha256"
	"errors"
	"fmt"
	"io"
	"net/http"
	"os"
	"strings"
	"sync/atomic"
	"time"

	"github.com/klauspost/compress/gzip"
)

// A body is what is kept of a 2xx response.
type body struct {
	size  int64
	sum   [sha256.Size]byte
	temp  string      // the closed file that holds it, if bodies are saved
	rules robotsRules // in place of the above, for a robots.txt
}

// A wireReader reads a response's bytes as they were sent, under the watchdog.
type wireReader struct {
	body     io.Reader
	dog      *watchdog
	received *atomic.Int64
	ended    bool  // cleanly, so the connection can be used again
	err      error // other than io.EOF
}

func (r *wireReader) Read(p []byte) (int, error) {
	r.dog.await()
	n, err := r.body.Read(p)
	r.dog.rest()
	r.received.Add(int64(n))
	if r.ended = errors.Is(err, io.EOF); !r.ended {
		r.err = err
	}
	return n, err
}

// drain reads an unwanted body to save its connection, if that is cheaper than a new one.
func (r *wireReader) drain() {
	impatience := time.AfterFunc(time.Second, func() { r.dog.cancel(nil) })
	defer impatience.Stop()
	_, _ = io.CopyN(io.Discard, r, 64<<10)
}

func isGzip(resp *http.Response) bool {
	encoding := resp.Header.Get("Content-Encoding")
	return strings.EqualFold(encoding, "gzip") || strings.EqualFold(encoding, "x-gzip")
}

// decode undoes gzip. An encoding that only the user's own header can have asked for is left as it is.
func (w *worker) decode(resp *http.Response, source io.Reader) (io.Reader, *Error) {
	if !isGzip(resp) {
		return source, nil
	}
	if w.gzip == nil {
		w.gzip = new(gzip.Reader)
	}
	switch err := w.gzip.Reset(source); {
	case errors.Is(err, io.EOF):
		return http.NoBody, nil
	case err != nil:
		return nil, cutShort(0, err)
	}
	return w.gzip, nil
}

func cutShort(size int64, err error) *Error {
	return failure(KindTruncated, retrySoon, "after %d bytes: %v", size, err)
}

func (w *worker) tooLarge() *Error {
	return failure(KindTooLarge, retryNever, "more than %d bytes", w.cfg.MaxSize)
}

// readPage streams a body to a temporary file. It returns the body, or the job's failure, or an
// error of the disk's.
func (w *worker) readPage(resp *http.Response, source io.Reader) (body, *Error, error) {
	if resp.ContentLength > w.cfg.MaxSize && !isGzip(resp) {
		return body{}, w.tooLarge(), nil
	}
	if resp.StatusCode == http.StatusPartialContent && resp.Request.Header.Get("Range") == "" && !coversAll(resp) {
		return body{}, failure(KindTruncated, retryNextRun, "the server sent only a part"), nil
	}
	decoded, failed := w.decode(resp, source)
	if failed != nil {
		return body{}, failed, nil
	}
	if w.store == nil {
		return w.copyBody(io.Discard, decoded)
	}
	file, err := w.store.create()
	if err != nil {
		return body{}, nil, saveError(err)
	}
	b, failed, err := w.copyBody(file, decoded)
	if closeErr := file.Close(); err == nil {
		err = closeErr
	}
	if failed != nil || err != nil {
		os.Remove(file.Name())
		return body{}, failed, saveError(err)
	}
	b.temp = file.Name()
	return b, nil, nil
}

// coversAll reports whether a 206 response holds the whole resource, as some servers' do.
func coversAll(resp *http.Response) bool {
	var last, total int64
	_, err := fmt.Sscanf(resp.Header.Get("Content-Range"), "bytes 0-%d/%d", &last, &total)
	return err == nil && last+1 == total
}

func (w *worker) copyBody(dst io.Writer, src io.Reader) (body, *Error, error) {
	if w.buffer == nil {
		w.buffer = make([]byte, 32<<10)
	}
	var b body
	hash := sha256.New()
	for {
		n, readErr := src.Read(w.buffer)
		if b.size += int64(n); b.size > w.cfg.MaxSize {
			return body{}, w.tooLarge(), nil
		}
		if n > 0 {
			hash.Write(w.buffer[:n])
			if _, err := dst.Write(w.buffer[:n]); err != nil {
				return body{}, nil, err
			}
		}
		if errors.Is(readErr, io.EOF) {
			hash.Sum(b.sum[:0])
			return b, nil, nil
		}
		if readErr != nil {
			return body{}, cutShort(b.size, readErr), nil
		}
	}
}

func (w *worker) readRobots(resp *http.Response, source io.Reader) (robotsRules, *Error) {
	decoded, failed := w.decode(resp, source)
	if failed != nil {
		return robotsRules{}, failed
	}
	text, err := io.ReadAll(io.LimitReader(decoded, maxRobotsSize+1))
	if err != nil {
		return robotsRules{}, cutShort(int64(len(text)), err)
	}
	if len(text) > maxRobotsSize {
		text = text[:bytes.LastIndexAny(text, "\r\n")+1] // half a rule would match too much
	}
	return parseRobots(text, w.cfg.UserAgent), nil
}

func saveError(err error) error {
	if err == nil {
		return nil
	}
	return fmt.Errorf("%w: %w", ErrSave, err)
}
