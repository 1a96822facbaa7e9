package warc

import (
	"cmp"
	"io"
	"net/http"
	"net/netip"
	"slices"
	"time"
)

const revisitProfile = "http://netpreserve.org/warc/1.1/revisit/"

// The reasons for which a payload may be cut short.
const (
	TooLong      = "length"
	TooSlow      = "time"
	Disconnected = "disconnect"
)

// A Place is where in which file a record begins.
type Place struct {
	Path   string
	Offset int64
}

// An Exchange is one request and its response, but for the payload.
type Exchange struct {
	URI  string // without credentials or white space
	Sent time.Time
	IP   netip.Addr // the zero value if it is not known
	// Request and Response are heads in the form of HTTP/1, each with its blank line.
	Request, Response []byte
	Truncated         string // a reason, or "" if the payload is whole
	// SameAs is an earlier response of the same page, if the page has not changed since.
	SameAs Place
}

// Records returns the records of e, whose payload has no chunks but still has its content coding,
// and can be copied more than once.
//
// Given the header of the record at SameAs, it makes the response a revisit if that would be true:
// one page may come in two codings, and a replay would then join these headers to the other bytes.
func (e *Exchange) Records(payload io.WriterTo, original Header) (request, response *Record, err error) {
	sum, size, err := digest(payload.WriteTo)
	if err != nil {
		return nil, nil, err
	}
	shared := Header{{fieldDate, e.Sent.UTC().Format(dateLayout)}, {fieldURI, e.URI}}
	if e.IP.IsValid() {
		shared = append(shared, field{"WARC-IP-Address", e.IP.Unmap().WithZone("").String()})
	}
	requestID, responseID := newID(), newID()
	record := func(kind, id, partner string, more ...field) *Record {
		return &Record{Header: slices.Concat(Header{{fieldType, kind}, {fieldID, id}}, shared, Header{{"WARC-Concurrent-To", partner}}, more)}
	}
	revisit := func(profile string) *Record {
		return record("revisit", responseID, requestID,
			field{"WARC-Profile", revisitProfile + profile},
			field{"WARC-Refers-To", original.get(fieldID)},
			field{"WARC-Refers-To-Target-URI", original.get(fieldURI)},
			field{"WARC-Refers-To-Date", original.get(fieldDate)},
			field{fieldPayloadDigest, original.get(fieldPayloadDigest)})
	}

	head, truncated := storedHead(e.Response, size), e.Truncated
	switch {
	case original != nil && statusOf(e.Response) == http.StatusNotModified:
		// A replay takes a revisit's head if it has one, and would then answer with an empty 304.
		response, head, truncated = revisit("server-not-modified"), nil, ""
	case original != nil && original.get(fieldPayloadDigest) == sum && truncated == "":
		response, truncated = revisit("identical-payload-digest"), TooLong // as the profile demands of a head alone
	default:
		response = record("response", responseID, requestID, field{fieldPayloadDigest, sum})
		response.payload = payload
	}
	if truncated != "" {
		response.Header = append(response.Header, field{"WARC-Truncated", truncated})
	}
	request = record("request", requestID, responseID)
	request.head, response.head = e.Request, head
	return request, response, cmp.Or(
		request.describeBlock("application/http;msgtype=request"),
		response.describeBlock("application/http;msgtype=response"))
}
