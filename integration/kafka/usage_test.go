//go:build unix

package kafka_test

import (
	"strings"
	"testing"

	"github.com/quasi/quasi/internal/testing/testbroker"
)

func TestWrongCallsAreRefusedWithoutBroker(t *testing.T) {
	t.Parallel()
	host, other := testbroker.DeadAddress(t), testbroker.DeadAddress(t)
	words := strings.NewReplacer("HOST", host, "OTHER", other, "TOPIC", "kafka://"+host+"/solutions", "FILE", writeFile(t, "rows.txt", "0110\n"))
	for call, want := range map[string]string{
		"stream --from kafka://HOST":                                          "not of the form kafka://host:port/topic",
		"stream --from FILE --to kafka:clusters":                              "not of the form kafka://host:port/topic",
		"stream --from kafka://me:hunter2@HOST/solutions":                     "takes no user or password",
		"stream --from TOPIC --to kafka://OTHER,HOST/solutions":               "the same topic",
		"stream --from TOPIC --dead-letter-topic solutions":                   "a topic of their own",
		"stream --from TOPIC --reset --checkpoint-every 0":                    "nothing to discard",
		"stream --from TOPIC --exactly-once":                                  "needs a Kafka topic in --to",
		"stream --from FILE --to TOPIC --exactly-once":                        "needs a Kafka topic in --from",
		"stream --from TOPIC --to TOPIC2 --exactly-once --checkpoint-every 0": "cannot be 0",
		"stream --from TOPIC --skip-bad-rows":                                 "--on-bad",
		"stream --from FILE --group mine":                                     "--group needs a Kafka topic",
		"stream --from TOPIC --sasl plain --sasl-user me":                     "set QUASI_SASL_PASSWORD, or give --sasl-password-file",
		"stream --from TOPIC --tls-ca FILE":                                   "holds no certificate",
		"send FILE":                                                           "--to is missing",
		"send FILE --to clusters.jsonl":                                       "not of the form kafka://host:port/topic",
		"send FILE --to TOPIC --rate -1":                                      "--rate cannot be -1",
	} {
		arguments := strings.Fields(call)
		for i := range arguments {
			arguments[i] = words.Replace(arguments[i])
		}
		if log := start(t, arguments...).exits(2, want).log.String(); strings.Contains(log, "hunter2") {
			t.Errorf("%s repeats the password", call)
		}
	}
}
