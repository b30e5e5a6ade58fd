package tojson

import (
	"encoding/base64"
	"fmt"
	"strings"

	"github.com/bufbuild/protocompile/options"
	"github.com/bufbuild/protocompile/parser"
	"github.com/bufbuild/protocompile/reporter"
	"google.golang.org/protobuf/encoding/protowire"
	"google.golang.org/protobuf/proto"
	"google.golang.org/protobuf/reflect/protodesc"
	"google.golang.org/protobuf/reflect/protoreflect"
	"google.golang.org/protobuf/reflect/protoregistry"
	"google.golang.org/protobuf/types/descriptorpb"
	"google.golang.org/protobuf/types/known/durationpb"
	"google.golang.org/protobuf/types/known/timestamppb"
	"google.golang.org/protobuf/types/known/wrapperspb"
)

// wellKnown are files that a schema may import without a reference. Fields of other such imports are read as null.
var wellKnown = []protoreflect.FileDescriptor{
	wrapperspb.File_google_protobuf_wrappers_proto, timestamppb.File_google_protobuf_timestamp_proto, durationpb.File_google_protobuf_duration_proto,
}

// A protoFile is a schema. Each payload begins by saying which of its messages it is.
type protoFile struct {
	file     protoreflect.FileDescriptor
	messages map[protoreflect.FullName]*protoMessage
}

// A protoMessage is a message type in the form in which payloads are read by it.
type protoMessage struct {
	fields   []protoField
	byNumber map[protowire.Number]int32
	// isWrapper marks a type such as DoubleValue, which stands for its one field.
	isWrapper bool
}

type protoField struct {
	protoreflect.FieldDescriptor
	key string
	// kind is 0 for a type that the schema imports from a file that the registry does not hold.
	kind     protoreflect.Kind
	wireType protowire.Type
	message  *protoMessage
}

// ParseProtobuf returns the last of the schemas, each of which may import those before it.
// A schema is the text of a .proto file, or its descriptor in base64.
func ParseProtobuf(sources []Source) (Schema, error) {
	var files protoregistry.Files
	for _, file := range wellKnown {
		if err := files.RegisterFile(file); err != nil {
			return nil, err
		}
	}
	schema := &protoFile{messages: map[protoreflect.FullName]*protoMessage{}}
	for _, source := range sources {
		if schema.file, _ = files.FindFileByPath(source.Name); schema.file != nil {
			continue
		}
		descriptor, err := parseProtoFile(source)
		if err != nil {
			return nil, err
		}
		if schema.file, err = (protodesc.FileOptions{AllowUnresolvable: true}).New(descriptor, &files); err != nil {
			return nil, err
		}
		if err := files.RegisterFile(schema.file); err != nil {
			return nil, err
		}
	}
	schema.addAll(schema.file.Messages())
	return schema, nil
}

// parseProtoFile does not link the file, so that custom options, which say nothing of payloads, need no import.
func parseProtoFile(source Source) (*descriptorpb.FileDescriptorProto, error) {
	if encoded, err := base64.StdEncoding.DecodeString(source.Text); err == nil {
		descriptor := new(descriptorpb.FileDescriptorProto)
		err := proto.Unmarshal(encoded, descriptor)
		descriptor.Name = &source.Name
		return descriptor, err
	}
	faults := reporter.NewHandler(nil)
	tree, err := parser.Parse(source.Name, strings.NewReader(source.Text), faults)
	if err != nil {
		return nil, err
	}
	parsed, err := parser.ResultFromAST(tree, true, faults)
	if err != nil {
		return nil, err
	}
	_, err = options.InterpretUnlinkedOptions(parsed)
	return parsed.FileDescriptorProto(), err
}

func (f *protoFile) addAll(messages protoreflect.MessageDescriptors) {
	for i := range messages.Len() {
		f.add(messages.Get(i))
		f.addAll(messages.Get(i).Messages())
	}
}

// add makes each message once, since a message may hold itself.
func (f *protoFile) add(descriptor protoreflect.MessageDescriptor) *protoMessage {
	if made := f.messages[descriptor.FullName()]; made != nil {
		return made
	}
	m := &protoMessage{byNumber: map[protowire.Number]int32{}, isWrapper: descriptor.ParentFile() == wrapperspb.File_google_protobuf_wrappers_proto}
	f.messages[descriptor.FullName()] = m
	for i := range descriptor.Fields().Len() {
		declared := descriptor.Fields().Get(i)
		field := protoField{FieldDescriptor: declared, key: keyOf(string(declared.Name())), kind: declared.Kind(), wireType: wireTypeOf(declared.Kind())}
		if inner := declared.Message(); inner != nil && inner.IsPlaceholder() {
			field.kind = 0
		} else if inner != nil {
			field.message = f.add(inner)
		}
		m.byNumber[declared.Number()], m.fields = int32(i), append(m.fields, field)
	}
	return m
}

func wireTypeOf(kind protoreflect.Kind) protowire.Type {
	switch kind {
	case protoreflect.StringKind, protoreflect.BytesKind, protoreflect.MessageKind:
		return protowire.BytesType
	case protoreflect.DoubleKind, protoreflect.Fixed64Kind, protoreflect.Sfixed64Kind:
		return protowire.Fixed64Type
	case protoreflect.FloatKind, protoreflect.Fixed32Kind, protoreflect.Sfixed32Kind:
		return protowire.Fixed32Type
	case protoreflect.GroupKind:
		return protowire.StartGroupType
	}
	return protowire.VarintType
}

// messageOf reads Confluent's path to the payload's type: its length, and an index for each level of nesting.
// The length 0 stands for the first message of the file. What follows the path is left in w.rest.
func (f *protoFile) messageOf(w *Writer) (*protoMessage, error) {
	levels, err := w.choice(maxDepth)
	var message protoreflect.MessageDescriptor
	for level, among := int64(0), f.file.Messages(); err == nil && level < max(levels, 1); level++ {
		var index int64
		if levels > 0 {
			index, err = w.long()
		}
		if message = declaredAt(among, index); message == nil {
			return nil, fmt.Errorf("the payload claims to be message %d, which the schema does not have", index)
		}
		among = message.Messages()
	}
	if err != nil {
		return nil, fmt.Errorf("the payload does not say which message it is: %w", err)
	}
	return f.messages[message.FullName()], nil
}

func declaredAt(messages protoreflect.MessageDescriptors, index int64) protoreflect.MessageDescriptor {
	if index < 0 || index >= int64(messages.Len()) {
		return nil
	}
	return messages.Get(int(index))
}
