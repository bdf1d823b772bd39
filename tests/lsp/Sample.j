; A class with a little of everything, for the replay of random edits.
.bytecode 52.0
.class public demo/Sample
.super java/lang/Object
.implements java/lang/CharSequence
.annotation visible LNote;
    text s = "größer 😀"
.end annotation
.field private static total J

.method public <init>()V
    aload_0
    invokespecial java/lang/Object/<init>()V
    return
.end method

.method static count(I)I
    .limit stack 2
    .limit locals 1
    .var 0 is limit I from Again to Done
    .catch java/lang/Exception from Again to Failed using Failed
Again:
    .stack
        locals Integer
    .end stack
    getstatic java/lang/System/out Ljava/io/PrintStream;
    ldc "text"
    invokevirtual java/lang/String/length()I
    invokevirtual java/io/PrintStream/println(I)V
    iload_0
    tableswitch 0
        Again
        Done
        default : Again
Failed:
    athrow
    goto Done       ; never reached
Done:
    iload_0
    ireturn
.end method
