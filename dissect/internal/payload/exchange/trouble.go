package exchange

import (
	"fmt"

	"github.com/tpktdump/tpktdump/dissect/internal/proto"
	"github.com/tpktdump/tpktdump/dissect/record"
)

// trouble is the failure that the verdict names.
type trouble struct {
	what, advice string
	rank         int
}

// Fail counts and reports an answer that tells of an error. what reads like
// "read DB5.DBX10.3 (object does not exist)"; advice may be empty.
func (l *Log) Fail(out *proto.Out, rule *record.Rule, what []byte, advice string) {
	l.errors++
	out.Report(rule, "request failed: %s", out.Phrase(what))

	// Tools probe for features and meet errors in the ordinary course, so the
	// verdict prefers a grave error, and then one that has a known cure.
	rank := 1 + 2*int(rule.Severity)
	if advice != "" {
		rank++
	}
	if rank > l.chief.rank {
		l.chief = trouble{string(what), advice, rank}
	}
}

// CountFailure counts a failure that the caller reports and remarks on itself.
func (l *Log) CountFailure() { l.errors++ }

// AppendRemarks appends a clause on unanswered requests and one on failed requests, if there were any.
func (l *Log) AppendRemarks(clauses []string) []string {
	if l.unanswered > 0 {
		place := "the first in frame"
		if l.unanswered == 1 {
			place = "frame"
		}
		clauses = append(clauses, fmt.Sprintf("%s got no answer (%s %d)", l.share(l.unanswered), place, l.firstUnanswered))
	}
	if l.chief.rank == 0 {
		return clauses
	}
	link := ", among them "
	if l.errors == 1 {
		link = ": "
	}
	clause := l.share(l.errors) + " failed" + link + l.chief.what
	if l.chief.advice != "" {
		clause += "; " + l.chief.advice
	}
	return append(clauses, clause)
}

// share words a count of requests. It can exceed those seen, as when one direction is missing.
func (l *Log) share(count uint64) string {
	switch {
	case count < l.requests:
		return fmt.Sprintf("%d of %d requests", count, l.requests)
	case count == 1:
		return "1 request"
	default:
		return fmt.Sprintf("%d requests", count)
	}
}
